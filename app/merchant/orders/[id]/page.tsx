import { OrderScreen } from "@/components/merchant/order-screen";
import type { ReactNode } from "react";

export default async function OrderPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  return <OrderScreen id={(await params).id} />;
}
