import { Configuration } from "@/components/console/configuration/configuration";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Configuration" };

export default function Page(): ReactNode {
  return <Configuration />;
}
