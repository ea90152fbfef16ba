import { InviteScreen } from "@/components/wallet/invite-screen";
import { findInvite } from "@/lib/people/invites";
import { hash } from "@/lib/protocol/hash";
import { currentRuntime } from "@/lib/runtime/runtime";
import type { ReactNode } from "react";

export default async function InvitePage({
  params,
}: {
  params: Promise<{ token: string }>;
}): Promise<ReactNode> {
  const rt = currentRuntime();
  const { token } = await params;
  const invite = await findInvite(rt.db, rt.now(), { tokenHash: hash(token) });
  return <InviteScreen invite={invite && { token, username: invite.username, groups: invite.groups }} />;
}
