import { createServer } from "node:http";

const [port, answer] = process.argv.slice(2);
createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
  request.resume().on("end", () => response.end(answer));
}).listen(Number(port), "127.0.0.1");
