"""A backend behind the gateway that checks the forwarded visa itself.

Needs PyJWT 2.6 or later with cryptography (Debian: python3-jwt python3-cryptography).

    VFA_URL=http://localhost:3000 python3 examples/python/backend.py
"""

import base64
import hashlib
import json
import os
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import jwt

ISSUER = os.environ.get("VFA_URL", "http://localhost:3000").rstrip("/")
PORT = int(os.environ.get("BACKEND_PORT", "5000"))
MAX_BODY_BYTES = 1024 * 1024

# A short cache, so that a withdrawn key soon stops being trusted.
keys = jwt.PyJWKClient(f"{ISSUER}/.well-known/jwks.json", lifespan=5)

# A signature does not prevent replay. With more than one process, keep these in a unique column.
used: dict[str, int] = {}


def check_visa(visa: str, scope: str, method: str, endpoint: str, body: bytes) -> dict:
    if jwt.get_unverified_header(visa).get("typ") != "vfa-visa+jwt":
        raise jwt.InvalidTokenError("This is not a visa")
    claims = jwt.decode(
        visa,
        keys.get_signing_key_from_jwt(visa).key,
        algorithms=["ES256", "EdDSA"],
        issuer=ISSUER,
        audience="gateway",
        # The issuer's clock may be a little ahead. Expiry gets no such grace.
        options={"require": ["exp", "jti", "sub"], "verify_iat": False},
    )
    # The gateway sends the very bytes whose hash was signed, so nothing needs canonicalising here.
    body_hash = base64.urlsafe_b64encode(hashlib.sha256(body).digest()).rstrip(b"=").decode()
    approved = (claims["method"], claims["endpoint"], claims["bodyHash"])
    if scope not in claims["scope"].split(" ") or approved != (method, endpoint, body_hash):
        raise jwt.InvalidTokenError("The visa is for another request")
    if claims["jti"] in used:
        raise jwt.InvalidTokenError("The visa was already used")
    for jti in [jti for jti, exp in used.items() if exp < time.time() - 60]:
        del used[jti]
    used[claims["jti"]] = claims["exp"]
    return claims


class Payments(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal() or int(length) > MAX_BODY_BYTES:
            return self.answer(400, {"error": "The body's length is not usable"})
        body = self.rfile.read(int(length))
        try:
            claims = check_visa(self.headers.get("X-VFA-Visa", ""), "payment:init", "POST", self.path, body)
        except jwt.PyJWTError as error:
            return self.answer(403, {"error": str(error)})
        self.answer(200, {"paid": json.loads(body)["amount"], "by": claims["sub"]})

    def answer(self, status: int, content: dict) -> None:
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    server = HTTPServer(("127.0.0.1", PORT), Payments)
    print(f"The backend is at http://127.0.0.1:{PORT}", flush=True)
    server.serve_forever()
