import { ChevronLeft } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { Notice } from "../ui/notice";
import { Waiting } from "../ui/outcome";
import { ScreenTitle } from "../ui/screen-title";
import type { Resource } from "./admin";

export type Back = [href: string, name: string];

interface Heading {
  title: ReactNode;
  about?: ReactNode;
  actions?: ReactNode;
}

export function PageHeader({ title, about, actions, back }: Heading & { back?: Back }): ReactNode {
  return (
    <div className="flex flex-wrap items-end justify-between gap-x-6 gap-y-3">
      <div className="min-w-0">
        {back && (
          <Link
            href={back[0]}
            prefetch={false}
            className="mb-1 -ml-1 inline-flex items-center rounded py-0.5 text-sm font-medium text-brand"
          >
            <ChevronLeft className="size-4" aria-hidden />
            {back[1]}
          </Link>
        )}
        <ScreenTitle>{title}</ScreenTitle>
        {about && (
          <div className="mt-1 flex flex-wrap items-center gap-2 text-sm wrap-anywhere text-muted">
            {about}
          </div>
        )}
      </div>
      {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
    </div>
  );
}

/** A card with a heading. Its children are padded, unless they are `rows`, which run from edge to edge. */
export function Panel({
  title,
  about,
  actions,
  rows,
  children,
}: Heading & { rows?: boolean; children: ReactNode }): ReactNode {
  return (
    <section className="card min-w-0">
      <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-2 px-5 py-4">
        <div className="min-w-0 flex-1 basis-44">
          <h2 className="font-semibold">{title}</h2>
          {about && <p className="text-sm text-muted">{about}</p>}
        </div>
        {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
      </div>
      <div className={rows ? "border-t border-line" : "flex flex-col gap-4 px-5 pb-5 empty:hidden"}>
        {children}
      </div>
    </section>
  );
}

export function Columns({ children }: { children: ReactNode }): ReactNode {
  return <div className="grid grid-cols-1 items-start gap-5 xl:grid-cols-2">{children}</div>;
}

export function Stack({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex min-w-0 flex-col gap-5">{children}</div>;
}

/** A page about one record. If that cannot be read, the page still has a heading and the way back. */
export function RecordPage<T>({
  resource,
  back,
  children,
}: {
  resource: Resource<T>;
  back: Back;
  children(value: T): ReactNode;
}): ReactNode {
  if (resource.value !== undefined || !resource.error) return <Loaded resource={resource}>{children}</Loaded>;
  return (
    <>
      <PageHeader back={back} title="This could not be opened" />
      <Notice>{resource.error}</Notice>
    </>
  );
}

/** Keeps showing the last value under the notice of a later failure. */
export function Loaded<T>({
  resource: { value, error },
  children,
}: {
  resource: Resource<T>;
  children(value: T): ReactNode;
}): ReactNode {
  return (
    <>
      {error && (
        <div className="p-3">
          <Notice>{error}</Notice>
        </div>
      )}
      {value === undefined ? !error && <Waiting>Loading…</Waiting> : children(value)}
    </>
  );
}
