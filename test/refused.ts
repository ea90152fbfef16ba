/** The code with which `work` is refused, or "accepted". */
export function reasonOf(work: () => unknown) {
  try {
    work();
    return "accepted";
  } catch (error: any) {
    if (!error.reason) throw error;
    return error.reason;
  }
}
