// The least that a Node webhook can do: node:https, a JSON parse, a constant answer.
const { readFileSync } = require("node:fs");
const { createServer } = require("node:https");

const { HOST, PORT, TLS_CERT_FILE, TLS_KEY_FILE } = process.env;
const ANSWER =
  '{"apiVersion":"admission.k8s.io/v1","kind":"AdmissionReview","response":{"allowed":true}}';
const HEADERS = ["Content-Type", "application/json", "Content-Length", ANSWER.length];

createServer(
  { cert: readFileSync(TLS_CERT_FILE), key: readFileSync(TLS_KEY_FILE) },
  (request, response) => {
    let body = "";
    request.on("data", (chunk) => (body += chunk));
    request.on("end", () => {
      JSON.parse(body);
      response.writeHead(200, HEADERS).end(ANSWER);
    });
  },
).listen(Number(PORT), HOST);
