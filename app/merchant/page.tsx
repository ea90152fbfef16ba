import { Shop } from "@/components/merchant/shop";
import type { ReactNode } from "react";

export default function ShopPage(): ReactNode {
  return <Shop />;
}
