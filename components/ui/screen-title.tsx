"use client";

import { useEffect, useRef, type ReactNode } from "react";

/** Unless `quiet`, takes the focus when it appears, so that a screen reader announces the new screen. */
export function ScreenTitle({
  className = "",
  quiet,
  children,
}: {
  className?: string;
  quiet?: boolean;
  children: ReactNode;
}): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => void (quiet || heading.current?.focus()), [quiet]);
  return (
    <h1
      ref={heading}
      tabIndex={-1}
      className={`scroll-mt-96 text-2xl font-semibold tracking-tight wrap-anywhere ${className}`}
    >
      {children}
    </h1>
  );
}
