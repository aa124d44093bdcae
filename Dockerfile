FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/bin bin
COPY --from=build /app/dist dist
RUN ln -s /app/bin/ringdown.js /usr/local/bin/ringdown && install -d -o node -g node -m 700 /data
ENV NODE_ENV=production RINGDOWN_DATA_DIR=/data
USER node
VOLUME /data
CMD ["ringdown"]
