import { WalletHome } from "@/components/wallet/home";
import { signedInUser } from "@/lib/http/callers";
import { personOf } from "@/lib/people/usernames";
import { currentRuntime } from "@/lib/runtime/runtime";
import { headers } from "next/headers";
import type { ReactNode } from "react";

export default async function WalletPage(): Promise<ReactNode> {
  const rt = currentRuntime();
  const user = await signedInUser(rt, await headers());
  return <WalletHome user={user && personOf(user)} openSignup={rt.settings.signup === "open"} />;
}
