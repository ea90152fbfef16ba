import dns from "dns-packet";
import { createSocket } from "node:dgram";
import { once } from "node:events";

const [SERVER_FAILURE, NO_SUCH_NAME] = [2, 3];

/** A DNS server on loopback that answers from `records`: each name's TXT values. */
export async function loopbackResolver() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const resolver = {
    address: `127.0.0.1:${socket.address().port}`,
    records: new Map<string, (string | string[])[]>(),
    failing: false,
    close: () => void socket.close(),
  };
  socket.on("message", (message, sender) => {
    const { id, questions } = dns.decode(message);
    const { name } = questions[0];
    const values = resolver.failing ? undefined : resolver.records.get(name.toLowerCase());
    const code = resolver.failing ? SERVER_FAILURE : values ? 0 : NO_SUCH_NAME;
    const answers = (values ?? []).map((data) => ({ type: "TXT", name, data }));
    const flags = dns.RECURSION_AVAILABLE | code;
    socket.send(dns.encode({ type: "response", id, flags, questions, answers }), sender.port, sender.address);
  });
  return resolver;
}
