import { errorOf } from "../protocol/api-error";
import { parseUrl } from "../protocol/links";
import { readDataFile } from "../settings/data-folder";
import { PlainError } from "../settings/plain-error";
import { readDataDir, readPort, readText } from "../settings/settings";

/** VFA_URL, else the port in PORT, else the server that runs from the data folder, else the default port. */
export function serverUrl(): string {
  const { env } = process;
  const recorded = readText(env, "PORT") ? undefined : readDataFile(readDataDir(env), "address");
  const url = parseUrl(
    readText(env, "VFA_URL") ?? recorded ?? `http://localhost:${readPort(env, "PORT", 3000)}`,
  );
  if (!url || !/^https?:$/.test(url.protocol))
    throw new PlainError("VFA_URL must be a URL such as https://approve.example.com.");
  return url.origin;
}

function adminToken(): string {
  const token =
    readText(process.env, "VFA_ADMIN_TOKEN") ?? readDataFile(readDataDir(process.env), "admin-token");
  if (!token) {
    throw new PlainError(
      "No admin token was found; start the server from this folder first, or set VFA_ADMIN_TOKEN or VFA_DATA_DIR.",
    );
  }
  return token;
}

export async function adminRequest(
  method: string,
  path: string,
  content?: { type: string; body: string | Uint8Array<ArrayBuffer> },
): Promise<Response> {
  const url = serverUrl();
  const headers = {
    authorization: `Bearer ${adminToken()}`,
    ...(content && { "content-type": content.type }),
  };
  const response = await fetch(`${url}/api/v1/admin${path}`, {
    method,
    headers,
    body: content?.body,
    redirect: "manual",
  }).catch(() => {
    throw new PlainError(`Nothing answers at ${url}; start the server, or set VFA_URL to its address.`);
  });
  if (!response.ok) throw await errorOf(response);
  return response;
}

export async function adminCall<T>(method: string, path: string, body?: object): Promise<T> {
  const response = await adminRequest(
    method,
    path,
    body && { type: "application/json", body: JSON.stringify(body) },
  );
  return (await response.json()) as T;
}
