services:
  steadytrack:
    build: &image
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

  # docker compose --profile listen up
  listen:
    profiles: [listen]
    build: *image
    command:
      - steadytrack
      - listen
      - ${STEADYTRACK_FEED:-udp://0.0.0.0:8600}
      - --url
      - http://steadytrack:8000
    environment:
      STEADYTRACK_API_KEY: ${STEADYTRACK_API_KEY:-}
    ports:
      - "${STEADYTRACK_FEED_BIND:-127.0.0.1}:8600:8600/udp"
    healthcheck:
      disable: true # the image's check is for the service
    depends_on:
      steadytrack:
        condition: service_healthy
    restart: unless-stopped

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
