import { Overview } from "@/components/console/overview/overview";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Overview" };

export default function Page(): ReactNode {
  return <Overview />;
}
