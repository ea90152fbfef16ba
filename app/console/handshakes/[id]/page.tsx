import { HandshakeScreen } from "@/components/console/handshakes/handshake";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Handshake" };

export default async function Page({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  return <HandshakeScreen id={(await params).id} />;
}
