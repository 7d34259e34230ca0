# A venue with two partitions on two workers, and a standby. Set POSTGRES_PASSWORD to letters and digits.
x-parkett: &parkett
  build: .
  restart: unless-stopped
  # Time for a writer to finish its batch and leave a snapshot.
  stop_grace_period: 40s
  volumes: [parkett:/data]
  environment:
    DATABASE_URL: postgresql://parkett:${POSTGRES_PASSWORD:?}@postgres/parkett
    REDIS_URL: redis://redis/0
    PARKETT_PARTITIONS: "2"
    PARKETT_PUBLIC_URL:
    # A proxy on the host arrives from the gateway of this network, not from loopback.
    PARKETT_TRUSTED_PROXIES:
    PARKETT_METRICS_TOKEN:
    EMAIL_URL:
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  web:
    <<: *parkett
    command: serve --web-only --host 0.0.0.0
    ports: ["127.0.0.1:8000:8000"]
  worker-0:
    <<: *parkett
    command: worker --only engine --partitions 0
  worker-1:
    <<: *parkett
    command: worker --only engine --partitions 1
  standby:
    <<: *parkett
    command: worker --only engine --standby
  tasks:
    <<: *parkett
    command: worker --only tasks
  beat:
    <<: *parkett
    command: beat
  postgres:
    image: postgres:17
    restart: unless-stopped
    command: -c max_connections=200
    environment:
      POSTGRES_USER: parkett
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck: {test: pg_isready --host 127.0.0.1 --username parkett, interval: 2s, retries: 30}
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck: {test: redis-cli ping, interval: 2s, retries: 30}

volumes:
  parkett:
  postgres:
