import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

/** A self-signed certificate for localhost and 127.0.0.1, as text and as files in `folder`. */
export function certificate(folder, name) {
  const [certFile, keyFile] = [`${folder}/${name}.crt`, `${folder}/${name}.key`];
  const flags =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -addext subjectAltName=DNS:localhost,IP:127.0.0.1";
  execFileSync(
    "openssl",
    [...flags.split(" "), "-subj", `/CN=${name}`, "-out", certFile, "-keyout", keyFile],
    { stdio: "ignore" },
  );
  return { certFile, keyFile, cert: readFileSync(certFile, "utf8"), key: readFileSync(keyFile, "utf8") };
}
