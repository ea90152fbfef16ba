// The least that a durable gateway on node:http and undici can do: check the signature, and put the visa's id
// on disk with those that arrived beside it. No other check, ledger, receipt or log. It shows a machine's ceiling.
import { createPublicKey, verify } from "node:crypto";
import { createServer } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import pg from "pg";
import { Pool } from "undici";

const [port, target, jwk, databaseUrl] = process.argv.slice(2);
const key = { key: createPublicKey({ key: JSON.parse(jwk), format: "jwk" }), dsaEncoding: "ieee-p1363" };
const backend = new Pool(target);
const database = new pg.Client(databaseUrl);
await database.connect();
await database.query("CREATE TABLE bare_spent (jti text PRIMARY KEY)");

let [running, next] = [Promise.resolve(), undefined];
function spend(jti) {
  if (!next) {
    const ids = [];
    running = running.then(nextTurn).then(() => {
      next = undefined;
      return database.query("INSERT INTO bare_spent SELECT unnest($1::text[])", [ids]);
    });
    next = ids;
  }
  next.push(jti);
  return running;
}

createServer(async (request, response) => {
  const [head, claims, signature] = request.headers.authorization.slice("Bearer ".length).split(".");
  if (!verify("sha256", Buffer.from(`${head}.${claims}`), key, Buffer.from(signature, "base64url")))
    return response.writeHead(401, { "Content-Length": 0 }).end();
  await spend(JSON.parse(Buffer.from(claims, "base64url")).jti);
  const chunks = [];
  backend.dispatch(
    { method: request.method, path: request.url, body: request.read() },
    {
      onRequestStart() {},
      onResponseData: (_, chunk) => chunks.push(chunk),
      onResponseEnd: () => response.end(Buffer.concat(chunks)),
      onResponseError: () => response.destroy(),
    },
  );
}).listen(Number(port), "127.0.0.1");
