import { HistoryList } from "@/components/wallet/history-list";
import type { ReactNode } from "react";
import { userOrSignIn } from "../signed-in";

export default async function HistoryPage(): Promise<ReactNode> {
  await userOrSignIn();
  return <HistoryList />;
}
