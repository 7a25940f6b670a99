// express-rate-limit with its default headers, as a proxy. The arguments are a port, the backend's host and a rate.
import { writeSync } from "node:fs";
import { get } from "node:http";
import express from "express";
import { rateLimit } from "express-rate-limit";

const [port, backend, limit] = process.argv.slice(2);

express()
  .use((_, response, next) => {
    response.on("finish", () => writeSync(1, `${Date.now() / 1000} ${response.statusCode}\n`));
    next();
  })
  .use(rateLimit({ windowMs: 1000, limit: Number(limit) }))
  .use((request, response) => get(`http://${backend}${request.url}`, (reply) => reply.pipe(response.type("json"))))
  .listen(port, "127.0.0.1");
