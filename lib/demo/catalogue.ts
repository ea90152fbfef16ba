import type { Config } from "../config/schema";
import { hash } from "../protocol/hash";
import type { Attributes } from "../protocol/intent";

/** The demo merchant sees only the demo's scopes, and no other merchant sees those. */
export const DEMO_MERCHANT_ID = "vfa-demo";
/** Not `gateway`, so that a backend which checks visas by itself cannot mistake one of the demo's. */
export const DEMO_AUDIENCE = "vfa-demo";

export const DEMO_DEPLOY_PATH = "/_vfa/demo/deploy";

/** The demo's one route needs the addresses of its backends, which only a running gateway has. */
export function demoConfig(backends?: { prod: string; sandbox: string }): Config {
  return {
    routes: backends && [
      {
        path: DEMO_DEPLOY_PATH,
        scope: "demo:deploy",
        audience: DEMO_AUDIENCE,
        fallback: "sandbox",
        ...backends,
      },
    ],
    scopes: {
      "demo:payment": {
        title: "Pay {amount} {currency}",
        approvers: "anyone",
        params: {
          type: "object",
          required: ["amount", "currency", "item", "order"],
          properties: {
            amount: { type: "string", format: "money", title: "Amount" },
            currency: { type: "string", format: "currency", title: "Currency" },
            item: { type: "string", title: "Item" },
            order: { type: "string", title: "Order" },
          },
        },
      },
      "demo:deploy": {
        title: "Deploy {service} to {env}",
        approvers: "anyone",
        params: {
          type: "object",
          required: ["service", "env", "commit"],
          properties: {
            service: { type: "string", title: "Service" },
            env: { enum: ["production"], title: "Environment" },
            commit: { type: "string", title: "Commit" },
          },
        },
      },
      "demo:age_over_18": {
        title: "Show that you are over 18",
        approvers: "anyone",
        releases: ["demo_age_over_18"],
      },
      "demo:loyalty_id": {
        title: "Use your loyalty card",
        approvers: "anyone",
        releases: ["demo_loyalty_id"],
      },
    },
  };
}

/** Made up, and named so. The demo never sees what the operator has recorded. */
export function demoAttributes(userId: string): Attributes {
  return {
    demo_age_over_18: true,
    demo_loyalty_id: `DEMO-${hash(userId)
      .replace(/[^A-Z0-9]/g, "")
      .slice(0, 6)}`,
  };
}
