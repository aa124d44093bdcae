# Ringdown on drachtio and FreeSWITCH, for a Linux host. docs/deployment.md goes through it.
# Host networking spares RTP a port mapping. The control ports listen on loopback alone.

x-service: &service
  network_mode: host
  restart: unless-stopped
  init: true
  security_opt: ['no-new-privileges:true']
  logging:
    driver: json-file
    options: { max-size: 20m, max-file: '5' }

x-health: &health
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 30s

services:
  gateway: &gateway
    <<: *service
    build: .
    cap_drop: [ALL]
    env_file: .env
    environment: &gateway-settings
      RINGDOWN_ENGINE: freeswitch
      RINGDOWN_DATA_DIR: /data
      RINGDOWN_DRACHTIO_URL: tcp://:${DRACHTIO_SECRET:?Set DRACHTIO_SECRET in .env}@127.0.0.1:9022
      RINGDOWN_FREESWITCH_URLS: tcp://:${FREESWITCH_SECRET:?Set FREESWITCH_SECRET in .env}@127.0.0.1:8021
    volumes: ['data:/data']
    # Stopped before these, so that it can still hang up and unregister.
    depends_on:
      drachtio: { condition: service_started }
      freeswitch: { condition: service_started }
      postgres: { condition: service_healthy, required: false }
    # RINGDOWN_DRAIN_SECONDS, and a minute to hang up and unregister.
    stop_grace_period: 120s
    healthcheck:
      <<: *health
      test: [CMD, ringdown, health]

  drachtio: &drachtio
    <<: *service
    image: drachtio/drachtio-server:0.9.5-rc3
    user: '65534:65534'
    cap_drop: [ALL]
    entrypoint: [sh, /ringdown/start-drachtio.sh]
    environment: &drachtio-settings
      DRACHTIO_SECRET: ${DRACHTIO_SECRET:?Set DRACHTIO_SECRET in .env}
      DRACHTIO_PUBLIC_IP: ${DRACHTIO_PUBLIC_IP:-}
      DRACHTIO_SIP_PORT: ${DRACHTIO_SIP_PORT:-5062}
    volumes: ['./freeswitch:/ringdown:ro']
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ': </dev/tcp/127.0.0.1/9022']

  freeswitch:
    <<: *service
    image: drachtio/drachtio-freeswitch-mrf:0.9.6
    user: '65534:65534'
    cap_drop: [ALL]
    # The image's own entry point would open the event socket to every address, with a known password.
    entrypoint: [sh, /ringdown/start-freeswitch.sh]
    environment:
      FREESWITCH_SECRET: ${FREESWITCH_SECRET:?Set FREESWITCH_SECRET in .env}
      FREESWITCH_RTP_PORTS: ${FREESWITCH_RTP_PORTS:-20000-29999}
      FREESWITCH_STATE_DIR: /tmp/freeswitch
    volumes: ['./freeswitch:/ringdown:ro']
    ulimits:
      nofile: 65536
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ': </dev/tcp/127.0.0.1/8021']

  # These three are for several gateways: see docs/cluster.md.
  postgres:
    <<: *service
    profiles: [postgres, cluster]
    image: postgres:17-alpine
    command: [postgres, -c, 'listen_addresses=${POSTGRES_ADDRESSES:-127.0.0.1}']
    environment:
      POSTGRES_USER: ringdown
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
      # The image would trust loopback, which here is the whole host's.
      POSTGRES_INITDB_ARGS: --auth-host=scram-sha-256
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, ringdown]

  # It has the first one's volume, and with it secret.key.
  gateway-2:
    <<: *gateway
    profiles: [cluster]
    environment:
      <<: *gateway-settings
      RINGDOWN_PORT: '8081'
      RINGDOWN_DRACHTIO_URL: tcp://:${DRACHTIO_SECRET:?Set DRACHTIO_SECRET in .env}@127.0.0.1:9023
    depends_on:
      drachtio-2: { condition: service_started }
      freeswitch: { condition: service_started }
      postgres: { condition: service_healthy }

  drachtio-2:
    <<: *drachtio
    profiles: [cluster]
    environment:
      <<: *drachtio-settings
      DRACHTIO_CONTROL_PORT: '9023'
      DRACHTIO_SIP_PORT: '5064'
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ': </dev/tcp/127.0.0.1/9023']

  caddy:
    <<: *service
    profiles: [https]
    image: caddy:2.11.2-alpine
    command:
      - sh
      - -c
      - exec caddy reverse-proxy --from "$${DOMAIN:?Set DOMAIN in .env}" --to "127.0.0.1:$$PORT"
    environment:
      DOMAIN: ${DOMAIN:-}
      PORT: ${RINGDOWN_PORT:-8080}
    volumes: ['certificates:/data']
    healthcheck:
      <<: *health
      test: [CMD, nc, -z, 127.0.0.1, '443']

  coturn:
    <<: *service
    profiles: [turn]
    image: coturn/coturn:4.17.0-r0
    # The image's own entry point passes its arguments through eval, and asks the internet for its address.
    entrypoint: [sh, /ringdown/start-turn.sh]
    environment:
      RINGDOWN_TURN_SECRET: ${RINGDOWN_TURN_SECRET:-}
      TURN_ADDRESS: ${TURN_ADDRESS:-}
    volumes: ['./freeswitch:/ringdown:ro']
    healthcheck:
      <<: *health
      test: [CMD, bash, -c, ': </dev/tcp/$$TURN_ADDRESS/3478']

volumes:
  data:
  certificates:
  postgres:
