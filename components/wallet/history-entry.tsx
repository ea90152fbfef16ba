"use client";

import { messageOf } from "@/lib/protocol/errors";
import type { JsonObject } from "@/lib/protocol/json";
import type { KeySet } from "@/lib/protocol/signed";
import { verifyProof, type ProofVerdict } from "@/lib/protocol/verify-proof";
import { CloudOff, Download } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { ProofReport } from "../proof/proof-report";
import { api } from "../ui/api";
import { Button } from "../ui/button";
import { downloadJson } from "../ui/download";
import { Notice } from "../ui/notice";
import { Outcome, Waiting } from "../ui/outcome";
import { useAction } from "../ui/use-action";
import { Screen } from "./screen";

export function HistoryEntry({ id }: { id: string }): ReactNode {
  const path = `/api/v1/wallet/history/${id}`;
  const revoking = useAction();
  const [checked, setChecked] = useState<Checked>();
  const [problem, setProblem] = useState<string>();
  useEffect(
    () => void fetchAndCheck(path).then(setChecked, (error: unknown) => setProblem(messageOf(error))),
    [path],
  );
  const revoke = (): Promise<unknown> =>
    api(`${path}/revoke`, {}).finally(() => void fetchAndCheck(path).then(setChecked));

  return (
    <Screen tab="/wallet/history">
      {problem && <Outcome icon={CloudOff} tone="warn" title="This could not be opened" text={problem} />}
      <Notice>{revoking.error}</Notice>
      {!checked && !problem && <Waiting>Checking the signatures…</Waiting>}
      {checked?.verdict.valid && checked.verdict.visaStatus === "unspent" && (
        <Button kind="danger" busy={revoking.busy} onClick={() => revoking.run(revoke)}>
          Revoke before it is used
        </Button>
      )}
      {checked && (
        <>
          <ProofReport verdict={checked.verdict} />
          <Button kind="secondary" onClick={() => downloadJson(`proof-${id}.json`, checked.proof)}>
            <Download aria-hidden /> Download the proof
          </Button>
        </>
      )}
    </Screen>
  );
}

interface Checked {
  proof: JsonObject;
  verdict: ProofVerdict;
}

async function fetchAndCheck(path: string): Promise<Checked> {
  const [proof, keys] = await Promise.all([api<JsonObject>(`${path}/proof`), api<KeySet>("/api/v1/keys")]);
  return { proof, verdict: await verifyProof(proof, keys) };
}
