import { InviteScreen } from "@/components/wallet/invite-screen";
import { signedInUser } from "@/lib/http/callers";
import { findInvite } from "@/lib/people/invites";
import { hash } from "@/lib/protocol/hash";
import { currentRuntime } from "@/lib/runtime/runtime";
import { headers } from "next/headers";
import type { ReactNode } from "react";

export default async function InvitePage({
  params,
}: {
  params: Promise<{ token: string }>;
}): Promise<ReactNode> {
  const rt = currentRuntime();
  const { token } = await params;
  const invite = await findInvite(rt.db, rt.now(), { tokenHash: hash(token) });
  const user = await signedInUser(rt, await headers());
  return (
    <InviteScreen
      signedInAs={user?.username}
      invite={invite && { token, username: invite.username, groups: invite.groups }}
    />
  );
}
