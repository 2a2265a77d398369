# Callers are known by their certificates, and the volume is the operator's own.
auth: {mode: certificate}
tls: {existingSecret: server-tls, clientCASecret: client-ca, testClientSecret: client-tls}
persistence: {existingClaim: jobs}
worker:
  resources:
    limits: {cpu: 1}
