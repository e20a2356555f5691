# Put scalver.toml (from scalver.example.toml) and .env in the repository's top folder, then:
#   docker compose --env-file .env --file deploy/compose.yaml up --build
name: scalver
services:
  bot:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    env_file: ../.env
    environment:
      SCALVER_DATABASE_URL: postgresql://scalver@database/scalver
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - ../scalver.toml:/etc/scalver/scalver.toml:ro
      - mirrors:/var/lib/scalver
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      database:
        condition: service_healthy
    stop_grace_period: 35s
    restart: unless-stopped
  database:
    image: postgres:16.10-bookworm
    environment:
      POSTGRES_USER: scalver
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, scalver]
      interval: 5s
      retries: 12
    restart: unless-stopped
volumes:
  mirrors:
  database:
