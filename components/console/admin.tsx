import { messageOf } from "@/lib/protocol/errors";
import { createContext, use, useEffect, useState, type ReactNode } from "react";
import { api, send } from "../ui/api";
import { useConfirmation } from "../wallet/use-confirmation";

export const ADMIN = "/api/v1/admin";

/** `call` is a method and a path under the operator API. A body that is text goes as YAML. */
type Act = <T>(call: string, body?: object | string) => Promise<T>;

interface Admin {
  act: Act;
  /** Asks for a passkey first, so call it within a tap. */
  confirmAndAct: Act;
  /** Rises after every action, so that whatever is on screen is read again. */
  revision: number;
}

const AdminContext = createContext<Admin | undefined>(undefined);

export function AdminProvider({ children }: { children: ReactNode }): ReactNode {
  const confirm = useConfirmation();
  const [revision, setRevision] = useState(0);
  async function request<T>(call: string, body: object | string | undefined, headers = {}): Promise<T> {
    const [method, path] = call.split(" ");
    const isText = typeof body === "string";
    try {
      const response = await send(`${ADMIN}${path}`, {
        method,
        headers: { "content-type": isText ? "application/yaml" : "application/json", ...headers },
        body: isText ? body : JSON.stringify(body),
      });
      return (await response.json()) as T;
    } finally {
      // Also after a refusal, which often means that someone else changed something.
      setRevision((before) => before + 1);
    }
  }
  const confirmAndAct: Act = (call, body) =>
    confirm((assertion) => request(call, body, { "vfa-confirmation": JSON.stringify(assertion) }));
  return <AdminContext value={{ act: request, confirmAndAct, revision }}>{children}</AdminContext>;
}

export function useAdmin(): Admin {
  const admin = use(AdminContext);
  if (!admin) throw new Error("This component belongs inside the console's shell.");
  return admin;
}

export interface Resource<T> {
  value?: T;
  error?: string;
}

/** Reads a path of the operator API: now, after every action, and every `everyMs` while the page is in view. */
export function useResource<T>(path: string, everyMs?: number): Resource<T> {
  const { revision } = useAdmin();
  const [got, setGot] = useState<Resource<T> & { path: string }>();
  useEffect(() => {
    const request = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const read = async (isWanted: boolean): Promise<void> => {
      try {
        if (isWanted) setGot({ path, value: await api<T>(ADMIN + path, undefined, request.signal) });
      } catch (error) {
        if (!request.signal.aborted)
          setGot((before) => ({ ...(before?.path === path && before), path, error: messageOf(error) }));
      }
      if (everyMs && !request.signal.aborted) timer = setTimeout(() => void read(!document.hidden), everyMs);
    };
    void read(true);
    return () => {
      request.abort();
      clearTimeout(timer);
    };
  }, [path, everyMs, revision]);
  return got?.path === path ? got : {};
}

/** `path` with those of `fields` that are not empty as its query. */
export function withQuery(path: string, fields: Record<string, string | undefined>): string {
  const given = Object.entries(fields).filter((field): field is [string, string] => !!field[1]);
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}
