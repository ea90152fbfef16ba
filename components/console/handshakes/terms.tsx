import type { Approvers, Intent } from "@/lib/protocol/intent";
import type { ReactNode } from "react";
import { Moment } from "../../ui/moment";
import { counted } from "../words";

/** Whose signatures a handshake takes, and by when. */
export function Terms({ intent: { approvers, expMs } }: { intent: Intent }): ReactNode {
  return (
    <span className="wrap-anywhere">
      Asked of {inWords(approvers)}, to answer by <Moment ms={expMs} seconds />.
    </span>
  );
}

function inWords({ only, groups, quorum, requestedBy }: Approvers): string {
  if (only) return `${only.username} alone`;
  const who =
    groups.length > 0 ? `${counted(quorum, "member")} of ${groups.join(" and ")}` : "whoever scans it";
  return requestedBy ? `${who} other than ${requestedBy.username}` : who;
}
