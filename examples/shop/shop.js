// A shop that takes a payment only once the customer has signed it.
//   VFA_API_KEY=… node examples/shop/shop.js
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { Vfa, VfaError } from "vfa-handshake";

const port = Number(process.env.SHOP_PORT ?? 4000);
const origin = `http://localhost:${port}`;
const vfa = new Vfa();
/** For each order, a promise of the sentence that says how it ended. */
const orders = new Map();

function checkOut(response) {
  const order = randomUUID();
  const payment = {
    scope: "payment:init",
    endpoint: "/payments",
    params: { amount: "24.90", currency: "EUR", order },
    returnUrl: `${origin}/orders/${order}`,
  };
  const redirect = (location) => response.headersSent || response.writeHead(303, { location }).end();
  const ending = vfa
    .guard(payment, charge, { onPending: ({ pageUrl }) => redirect(pageUrl) })
    .catch((error) => `Not paid. ${error instanceof VfaError ? error.message : "The charge failed."}`)
    .finally(() => redirect(payment.returnUrl));
  orders.set(order, ending);
}

/** Whoever scans may sign, so a real shop charges the account of `sub` and no other. */
function charge({ amount, currency }, { sub }) {
  return `Paid ${amount} ${currency} from the account of ${sub}.`;
}

createServer(async (request, response) => {
  if (request.method === "POST" && request.url === "/checkout") return checkOut(response);
  // Coming back from the hosted page proves nothing. The order's own ending does.
  const ending = orders.get(request.url.replace("/orders/", ""));
  if (ending) return response.setHeader("content-type", "text/plain; charset=utf-8").end(await ending);
  response.setHeader("content-type", "text/html; charset=utf-8").end(`<!doctype html>
    <title>Shop</title><meta name="viewport" content="width=device-width">
    <form method="post" action="/checkout"><button>Buy coffee beans for 24.90 EUR</button></form>`);
}).listen(port, "localhost", () => console.log(`The shop is at ${origin}`));
