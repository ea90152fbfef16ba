import { connect } from "node:net";

/**
 * Sends each request once over `connections` keep-alive sockets, until they run out or `seconds` pass.
 * Raw sockets, because an HTTP client would use more of the two cores than the servers under test.
 */
export async function load(port: number, requests: Buffer[], { connections, seconds, expected }) {
  const latencies: number[] = [];
  let [next, failed] = [0, 0];
  const startedAt = performance.now();
  const client = () =>
    new Promise<void>((resolve, reject) => {
      let [sentAt, received] = [0, ""];
      const send = () => {
        sentAt = performance.now();
        if (next < requests.length && sentAt - startedAt < seconds * 1000) socket.write(requests[next++]);
        else socket.destroy();
      };
      const socket = connect({ port, host: "127.0.0.1", noDelay: true }, send).setEncoding("latin1");
      socket.setTimeout(15_000, () => socket.destroy(new Error(`Port ${port} stopped answering.`)));
      socket.on("error", reject).on("close", () => resolve());
      socket.on("data", (text) => {
        received += text;
        const bodyAt = received.indexOf("\r\n\r\n") + 4;
        if (bodyAt < 4 || received.length < bodyAt + Number(/content-length: *(\d+)/i.exec(received)?.[1]))
          return;
        if (received.startsWith("HTTP/1.1 200") && received.endsWith(expected))
          latencies.push(performance.now() - sentAt);
        else failed++;
        received = "";
        send();
      });
    });
  await Promise.all(Array.from({ length: connections }, client));
  return { rate: latencies.length / ((performance.now() - startedAt) / 1000), latencies, failed, sent: next };
}
