import { once } from "node:events";
import { createServer, request } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { buffer } from "node:stream/consumers";

/** A real backend that records all that reaches it. Set `respond` to change its answer. */
export async function recordingBackend(tls?) {
  const backend = {
    url: "",
    received: [] as any[],
    respond: (_request, response): unknown => response.end("done"),
    reset() {
      backend.received = [];
      backend.respond = (_request, response) => response.end("done");
    },
    close: () => server.close().closeAllConnections(),
  };
  const handle = async (request, response) => {
    const { method, url, headers, socket } = request;
    const entry = {
      method,
      url,
      headers,
      body: undefined as any,
      client: socket.getPeerCertificate?.().subject?.CN,
    };
    backend.received.push(entry);
    entry.body = (await buffer(request).catch(() => "")).toString("latin1");
    backend.respond(request, response);
  };
  const server = tls ? createTlsServer(tls, handle) : createServer(handle);
  await once(server.listen(0, "127.0.0.1"), "listening");
  backend.url = `${tls ? "https" : "http"}://127.0.0.1:${(server.address() as any).port}`;
  return backend;
}

/** Starts a request exactly as written: fetch would tidy the path, and decode and fold the response. */
export function begin(
  origin,
  { method = "POST", endpoint, params, visa, body = params && JSON.stringify(params), headers = {} }: any,
) {
  const authorization = visa === undefined ? {} : { authorization: `Bearer ${visa}` };
  const outgoing = request(origin, {
    method,
    path: endpoint,
    agent: false,
    headers: { "content-type": "application/json", ...authorization, ...headers },
  });
  outgoing.on("error", () => undefined).end(body);
  return outgoing;
}

export async function send(origin, action) {
  const [response] = await once(begin(origin, action), "response");
  const bytes = await buffer(response);
  const { statusCode: status, headers } = response;
  const body =
    headers["content-type"] === "application/json" && bytes.length > 0
      ? JSON.parse(bytes.toString())
      : undefined;
  return {
    status,
    headers,
    bytes,
    body,
    response,
    verdict: `${status} ${headers["x-vfa-decision"]} ${headers["x-vfa-reason"]}`,
  };
}
