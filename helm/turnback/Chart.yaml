apiVersion: v2
name: turnback
description: A gRPC service that plans the local, short-turn and express routes of an urban rail line
type: application
version: 0.2.0
appVersion: "0.2.0"
# For the sleep action of preStop.
kubeVersion: ">=1.30.0-0"
keywords: [grpc, optimisation, rail, transit]
