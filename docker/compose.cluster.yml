# Three service containers behind one port, on three Redis primaries with a replica each.
#   STEADYTRACK_API_KEY=... REDIS_PASSWORD=... docker compose -f docker/compose.cluster.yml up
name: steadytrack-cluster

x-redis: &redis
  image: redis:8-alpine
  command:
    - redis-server
    - --cluster-enabled
    - "yes"
    - --cluster-node-timeout
    - "3000"
    - --cluster-require-full-coverage
    - "no"
    - --appendonly
    - "yes"
    - --appendfsync
    - always
    - --save
    - ""
    - --maxmemory-policy
    - noeviction
    - --requirepass
    - ${REDIS_PASSWORD:?choose a Redis password}
    - --masterauth
    - ${REDIS_PASSWORD:?choose a Redis password}
  environment: &redis-cli
    REDISCLI_AUTH: ${REDIS_PASSWORD:?choose a Redis password}
  healthcheck:
    test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
    interval: 2s
    start_period: 120s
  restart: unless-stopped

x-healthy: &healthy
  condition: service_healthy

services:
  proxy:
    image: nginx:1.28-alpine
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - "127.0.0.1:8000:8000"
    ulimits:
      nofile: 32768
    networks: [front]
    depends_on:
      steadytrack: *healthy
    restart: unless-stopped

  steadytrack:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: ["steadytrack", "serve", "--workers", "2"]
    environment:
      STEADYTRACK_HOST: 0.0.0.0
      STEADYTRACK_REDIS_URL: redis://redis-1,redis-2,redis-3,redis-4,redis-5,redis-6
      STEADYTRACK_REDIS_PASSWORD: ${REDIS_PASSWORD:?choose a Redis password}
      STEADYTRACK_API_KEY: ${STEADYTRACK_API_KEY:?choose an API key}
      STEADYTRACK_WAIT_REPLICAS: ${STEADYTRACK_WAIT_REPLICAS:-0}
    deploy:
      replicas: 3
    networks: [front, store]
    depends_on:
      form-cluster:
        condition: service_completed_successfully
    restart: unless-stopped
    stop_grace_period: 40s

  form-cluster:
    image: redis:8-alpine
    environment: *redis-cli
    command:
      - sh
      - -c
      - >-
        redis-cli -h redis-1 cluster info | grep -q cluster_slots_assigned:16384 ||
        redis-cli --cluster create
        172.29.0.11:6379 172.29.0.12:6379 172.29.0.13:6379
        172.29.0.14:6379 172.29.0.15:6379 172.29.0.16:6379
        --cluster-replicas 1 --cluster-yes
    networks: [store]
    depends_on:
      {redis-1: *healthy, redis-2: *healthy, redis-3: *healthy,
       redis-4: *healthy, redis-5: *healthy, redis-6: *healthy}

  # Nodes remember each other by address, so the addresses are fixed.
  redis-1: {<<: *redis, volumes: ["redis-1:/data"], networks: {store: {ipv4_address: 172.29.0.11}}}
  redis-2: {<<: *redis, volumes: ["redis-2:/data"], networks: {store: {ipv4_address: 172.29.0.12}}}
  redis-3: {<<: *redis, volumes: ["redis-3:/data"], networks: {store: {ipv4_address: 172.29.0.13}}}
  redis-4: {<<: *redis, volumes: ["redis-4:/data"], networks: {store: {ipv4_address: 172.29.0.14}}}
  redis-5: {<<: *redis, volumes: ["redis-5:/data"], networks: {store: {ipv4_address: 172.29.0.15}}}
  redis-6: {<<: *redis, volumes: ["redis-6:/data"], networks: {store: {ipv4_address: 172.29.0.16}}}

networks:
  front:
  store:
    internal: true
    ipam:
      config:
        - subnet: 172.29.0.0/24
          ip_range: 172.29.0.128/25

volumes:
  redis-1:
  redis-2:
  redis-3:
  redis-4:
  redis-5:
  redis-6:
