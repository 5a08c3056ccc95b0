# Set POSTGRES_PASSWORD, and any setting of docs/running.md, in a file named .env beside this one.
x-portal: &portal
  build: .
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://portal@postgres/portal
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data

services:
  web:
    <<: *portal
    command: ["ulr-portal", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      start_period: 60s

  # The workers do not wait for a healthy web, which a backlog of jobs would keep unhealthy.
  worker:
    <<: *portal
    command: ["celery", "-A", "ulr_portal", "worker", "--concurrency", "2"]
    depends_on: [web]
    healthcheck:
      test: ["CMD-SHELL", "celery -A ulr_portal inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  beat:
    <<: *portal
    command: ["celery", "-A", "ulr_portal", "beat"]
    depends_on: [web]
    healthcheck:
      test: ["CMD-SHELL", "find $$ULR_DATA_DIR -maxdepth 1 -name 'beat-schedule*' -mmin -10 | grep -q ."]
      interval: 60s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "portal"]
      interval: 5s

  # Redis holds nothing that must survive, so it has no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
  database:
