import { HandshakeSearch } from "@/components/console/handshakes/search";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Handshakes" };

export default function Page(): ReactNode {
  return <HandshakeSearch />;
}
