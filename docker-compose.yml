services:
  steadytrack:
    build:
      context: .
      dockerfile: docker/Dockerfile
    command: ["steadytrack", "serve", "--workers", "2"]
    environment:
      STEADYTRACK_HOST: 0.0.0.0
      STEADYTRACK_REDIS_URL: redis://redis:6379
      # Keyless only because the port is published on loopback. A key, if set, is required.
      STEADYTRACK_NO_AUTH: "true"
      STEADYTRACK_API_KEY: ${STEADYTRACK_API_KEY:-}
      STEADYTRACK_ALLOW_HOST: steadytrack
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      redis:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 40s

  redis:
    image: redis:8-alpine
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory-policy
      - noeviction
    volumes:
      - tracks:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      start_period: 120s
    restart: unless-stopped

volumes:
  tracks:
