import express from "express";
import { createProxyMiddleware } from "http-proxy-middleware";
import { importJWK, jwtVerify } from "jose";
import { Agent } from "node:http";

const [port, target, jwk] = process.argv.slice(2);
const key = await importJWK(JSON.parse(jwk));

express()
  .use((request, response, next) => {
    jwtVerify(request.headers.authorization?.slice("Bearer ".length) ?? "", key, {
      algorithms: ["ES256"],
      audience: "gateway",
    }).then(
      () => next(),
      () => response.sendStatus(401),
    );
  })
  .use(createProxyMiddleware({ target, agent: new Agent({ keepAlive: true }) }))
  .listen(Number(port), "127.0.0.1");
