import { MerchantScreen } from "@/components/console/merchants/merchant";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Merchant" };

export default async function Page({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  return <MerchantScreen id={(await params).id} />;
}
