import { Clock } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { TONES } from "./tones";

/** Counts down from the server's clock, since the device's may be wrong. */
export function useSecondsLeft({ expMs, nowMs }: { expMs: number; nowMs: number }): number {
  const [seconds, setSeconds] = useState(Math.ceil((expMs - nowMs) / 1000));
  useEffect(() => {
    const localExpMs = Date.now() + expMs - nowMs;
    const timer = setInterval(() => setSeconds(Math.ceil((localExpMs - Date.now()) / 1000)), 250);
    return () => clearInterval(timer);
  }, [expMs, nowMs]);
  return Math.max(0, seconds);
}

export function Countdown({ seconds }: { seconds: number }): ReactNode {
  const minutes = Math.floor(seconds / 60);
  const text =
    minutes >= 60
      ? `${Math.floor(minutes / 60)} h ${minutes % 60} min`
      : `${minutes}:${String(seconds % 60).padStart(2, "0")}`;
  return (
    <span
      role="timer"
      className={`inline-flex shrink-0 items-center gap-1.5 rounded-full px-2.5 py-1 text-sm font-medium tabular-nums ${TONES[seconds <= 30 ? "warn" : "neutral"]}`}
    >
      <Clock className="size-3.5" aria-hidden />
      {text} left
    </span>
  );
}
