import { ApiError, errorOf } from "@/lib/protocol/api-error";

/** GET without a body, POST with one. Every failure is an ApiError whose message can be shown. */
export async function api<T>(path: string, body?: object, signal?: AbortSignal): Promise<T> {
  const post = body && {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(path, { ...post, signal, cache: "no-store" }).catch(() => {
    throw new ApiError("The server could not be reached. Check your connection and try again.");
  });
  if (!response.ok) throw await errorOf(response);
  return (await response.json()) as T;
}
