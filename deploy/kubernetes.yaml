# Needs a PostgreSQL database, the image in a registry of yours, and the secrets:
#   kubectl create secret generic scalver --from-env-file=.env     (with SCALVER_DATABASE_URL)
apiVersion: v1
kind: ConfigMap
metadata:
  name: scalver
data:
  scalver.toml: |
    listen = "0.0.0.0:8080"
    data_dir = "/var/lib/scalver"

    [[project]]
    name = "api"
    url = "https://github.com/acme/api.git"
    channel = "C0123456789"
    approvers = ["U0123456789"]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: scalver
spec:
  replicas: 2
  selector:
    matchLabels: {app: scalver}
  template:
    metadata:
      labels: {app: scalver}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: scalver
          image: scalver-bot:0.2026.2
          envFrom:
            - secretRef: {name: scalver}
          env:
            # Without a shared database each replica would keep its own, so a pod must not start.
            - name: SCALVER_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: scalver, key: SCALVER_DATABASE_URL}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          lifecycle:
            preStop:
              # Lets the Service stop sending here before the listener closes.
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 100m, memory: 192Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/scalver, readOnly: true}
            - {name: mirrors, mountPath: /var/lib/scalver}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: scalver}}
        - {name: mirrors, emptyDir: {}}
        - {name: scratch, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: scalver
spec:
  selector: {app: scalver}
  ports:
    - {name: http, port: 80, targetPort: http}
