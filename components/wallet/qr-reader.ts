import type { Html5Qrcode } from "html5-qrcode";

/** An installed iOS app may never start the camera, and never say so. */
const CAMERA_PATIENCE_MS = 15_000;

export interface Camera {
  /** The ids of all cameras, with the one in use first. */
  started: Promise<string[]>;
  stop(): void;
}

/** The decoder is large, so it is loaded only when someone scans. */
async function readerIn(element: HTMLElement): Promise<Html5Qrcode> {
  const { Html5Qrcode, Html5QrcodeSupportedFormats } = await import("html5-qrcode").catch(() => {
    throw new Error("The scanner could not be loaded. Check your connection and try again.");
  });
  element.id = `qr-${Math.random().toString(36).slice(2)}`;
  return new Html5Qrcode(element.id, {
    verbose: false,
    formatsToSupport: [Html5QrcodeSupportedFormats.QR_CODE],
  });
}

/** Each run draws into an element of its own, so that one which is still stopping cannot disturb the next. */
export function startCamera(
  container: HTMLElement,
  cameraId: string | undefined,
  onText: (text: string) => void,
): Camera {
  const element = container.appendChild(document.createElement("div"));
  let stopped = false;
  const running = readerIn(element).then(async (reader) => {
    if (stopped) return undefined;
    const onScan = (text: string): void => void (stopped || onText(text));
    await reader
      .start(cameraId ?? { facingMode: "environment" }, { fps: 10 }, onScan, undefined)
      .catch((cause: unknown) => {
        throw new Error(cameraAdvice(String(cause)));
      });
    return reader;
  });
  const tooSlow = new Promise<never>((_, reject) =>
    setTimeout(() => reject(new Error(cameraAdvice(""))), CAMERA_PATIENCE_MS),
  );
  return {
    started: Promise.race([running.then(camerasOf), tooSlow]),
    stop() {
      stopped = true;
      element.hidden = true;
      // The permission prompt can be answered long after the person has left.
      void running
        .then((reader) => reader?.stop())
        .catch(() => undefined)
        .finally(() => element.remove());
    },
  };
}

async function camerasOf(reader: Html5Qrcode | undefined): Promise<string[]> {
  const inUse = reader?.getRunningTrackSettings().deviceId ?? "";
  const devices = await navigator.mediaDevices.enumerateDevices();
  const ids = devices.filter(({ kind }) => kind === "videoinput").map(({ deviceId }) => deviceId);
  const at = Math.max(0, ids.indexOf(inUse));
  return [...ids.slice(at), ...ids.slice(0, at)];
}

function cameraAdvice(cause: string): string {
  const instead = "use your phone’s own camera app, choose a picture, or paste the link.";
  if (/NotAllowed|Permission/i.test(cause))
    return `Camera access is blocked. Allow it in this site’s settings, or ${instead}`;
  if (/NotFound/i.test(cause)) return "No camera was found. Choose a picture of the code, or paste its link.";
  return `The camera did not start. Try again, or ${instead}`;
}

export async function readPicture(file: File): Promise<string> {
  const element = document.body.appendChild(document.createElement("div"));
  element.hidden = true;
  try {
    const reader = await readerIn(element);
    return await reader.scanFile(file, false).catch(() => {
      throw new Error("No QR code was found in that picture. Try a sharper one that shows the whole code.");
    });
  } finally {
    element.remove();
  }
}
