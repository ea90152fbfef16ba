import { ApiError, errorOf } from "@/lib/protocol/api-error";

/** Every failure is an ApiError whose message can be shown. */
export async function send(path: string, request: RequestInit): Promise<Response> {
  const response = await fetch(path, { ...request, cache: "no-store" }).catch(() => {
    throw new ApiError("The server could not be reached. Check your connection and try again.");
  });
  if (!response.ok) throw await errorOf(response);
  return response;
}

/** GET without a body, POST with one. */
export async function api<T>(path: string, body?: object, signal?: AbortSignal): Promise<T> {
  const post = body && {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
  return (await (await send(path, { ...post, signal })).json()) as T;
}
