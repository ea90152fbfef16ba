import { HistoryEntry } from "@/components/wallet/history-entry";
import type { ReactNode } from "react";
import { userOrSignIn } from "../../signed-in";

export default async function HistoryEntryPage({
  params,
}: {
  params: Promise<{ id: string }>;
}): Promise<ReactNode> {
  await userOrSignIn();
  return <HistoryEntry id={(await params).id} />;
}
