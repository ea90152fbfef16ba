import { LedgerScreen } from "@/components/console/ledger/ledger";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Ledger and keys" };

export default function Page(): ReactNode {
  return <LedgerScreen />;
}
