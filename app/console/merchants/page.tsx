import { MerchantList } from "@/components/console/merchants/list";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Merchants" };

export default function Page(): ReactNode {
  return <MerchantList />;
}
