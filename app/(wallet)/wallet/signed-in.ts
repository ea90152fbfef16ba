import type { User } from "@/lib/database/generated/client";
import { signedInUser } from "@/lib/http/callers";
import { currentRuntime } from "@/lib/runtime/runtime";
import { headers } from "next/headers";
import { redirect } from "next/navigation";

export async function userOrSignIn(): Promise<User> {
  return (await signedInUser(currentRuntime(), await headers())) ?? redirect("/wallet");
}
