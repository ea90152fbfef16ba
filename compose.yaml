# Needs a .env file with POSTGRES_PASSWORD, VFA_MASTER_KEY and VFA_ADMIN_TOKEN, each from `openssl rand -hex 32`.
# Any other setting in that file reaches the server too.
services:
  vfa:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 12s
    ports: ["127.0.0.1:3000:3000", "127.0.0.1:3001:3001"]
    env_file: .env
    environment:
      PUBLIC_URL: ${PUBLIC_URL:-http://localhost:3000}
      DATABASE_URL: postgresql://vfa:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/vfa
      VFA_MASTER_KEY: ${VFA_MASTER_KEY:?set it in .env}
      VFA_ADMIN_TOKEN: ${VFA_ADMIN_TOKEN:?set it in .env}
    volumes: [vfa:/data]
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: vfa
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=vfa]
      interval: 2s
      retries: 30

volumes:
  vfa:
  postgres:
