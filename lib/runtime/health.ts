import { Refusal } from "../protocol/errors";
import type { Runtime } from "./runtime";

export async function readiness(rt: Runtime): Promise<{ status: "ready" }> {
  if (rt.stopping.aborted) throw new Refusal("service_unavailable", "This node is shutting down.");
  await rt.pool.query("SELECT 1");
  return { status: "ready" };
}
