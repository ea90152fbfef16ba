import { PeopleList } from "@/components/console/people/list";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "People" };

export default function Page(): ReactNode {
  return <PeopleList />;
}
