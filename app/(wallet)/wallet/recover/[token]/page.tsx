import { RecoveryScreen } from "@/components/wallet/invite-screen";
import { userToRecover } from "@/lib/passkeys/recovery";
import { hash } from "@/lib/protocol/hash";
import { currentRuntime } from "@/lib/runtime/runtime";
import type { ReactNode } from "react";

export default async function RecoveryPage({
  params,
}: {
  params: Promise<{ token: string }>;
}): Promise<ReactNode> {
  const rt = currentRuntime();
  const { token } = await params;
  const user = await userToRecover(rt.db, rt.now(), hash(token));
  return <RecoveryScreen recovery={user && { token, username: user.username }} />;
}
