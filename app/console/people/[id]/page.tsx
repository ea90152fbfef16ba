import { PersonScreen } from "@/components/console/people/person";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Person" };

export default async function Page({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  return <PersonScreen id={(await params).id} />;
}
