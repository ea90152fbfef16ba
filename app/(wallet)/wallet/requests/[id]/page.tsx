import { RequestFlow } from "@/components/wallet/request-flow";
import type { ReactNode } from "react";

export default async function InboxRequestPage({
  params,
}: {
  params: Promise<{ id: string }>;
}): Promise<ReactNode> {
  const { id } = await params;
  return <RequestFlow key={id} inboxId={id} openSignup={false} />;
}
