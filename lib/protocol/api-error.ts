import type { ErrorBody } from "./errors";

/** A refusal from the API, or, with no `reason`, a failure to get any answer. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly reason?: ErrorBody["reason"],
    readonly status?: number,
  ) {
    super(message);
  }
}

export async function errorOf(response: Response): Promise<ApiError> {
  const body = (await response.json().catch(() => undefined)) as Partial<ErrorBody> | undefined;
  const message = body?.message ?? `The server answered ${response.status}, and not as VFA Handshake does.`;
  return new ApiError(message, body?.reason, response.status);
}
