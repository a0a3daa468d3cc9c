// cert-manager's own controller, injector and webhook. Its module ships no cmd/, so this starts them.
// Usage: cert-manager KUBECONFIG. It prints the webhook's URL and CA as one line of JSON.
package main

import (
	"context"
	"encoding/json"
	"os"
	"testing"
	"time"

	cmapi "github.com/cert-manager/cert-manager/pkg/apis/certmanager/v1"
	"github.com/cert-manager/cert-manager/pkg/controller"
	"github.com/cert-manager/cert-manager/pkg/controller/cainjector"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificaterequests/approver"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificaterequests/ca"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificaterequests/selfsigned"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificates/issuing"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificates/keymanager"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificates/readiness"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificates/requestmanager"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificates/revisionmanager"
	_ "github.com/cert-manager/cert-manager/pkg/controller/certificates/trigger"
	_ "github.com/cert-manager/cert-manager/pkg/controller/clusterissuers"
	_ "github.com/cert-manager/cert-manager/pkg/controller/issuers"
	_ "github.com/cert-manager/cert-manager/pkg/issuer/ca"
	_ "github.com/cert-manager/cert-manager/pkg/issuer/selfsigned"
	webhook "github.com/cert-manager/cert-manager/test/webhook"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/klog/v2"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	metrics "sigs.k8s.io/controller-runtime/pkg/metrics/server"
)

const workers = 2

func check(err error) {
	if err != nil {
		klog.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func startControllers(ctx context.Context, kubeconfig string) {
	factory := must(controller.NewContextFactory(ctx, controller.ContextOptions{
		Kubeconfig:    kubeconfig,
		IssuerOptions: controller.IssuerOptions{ClusterResourceNamespace: "cert-manager"},
		// cert-manager's defaults.
		CertificateOptions: controller.CertificateOptions{
			CertificateRequestMinimumBackoffDuration: time.Hour,
			CertificateRequestMaximumBackoffDuration: 32 * time.Hour,
		},
	}))
	for _, construct := range controller.Known() {
		loop := must(construct(factory))
		go func() { check(loop.Run(workers, ctx)) }()
	}
	// Only now: a factory starts the informers that have been asked for so far.
	shared := must(factory.Build())
	shared.SharedInformerFactory.Start(ctx.Done())
	shared.KubeSharedInformerFactory.Start(ctx.Done())
	shared.HTTP01ResourceMetadataInformersFactory.Start(ctx.Done())
}

func runInjector(ctx context.Context, kubeconfig string) {
	types := runtime.NewScheme()
	check(scheme.AddToScheme(types))
	check(cmapi.AddToScheme(types))
	config := must(clientcmd.BuildConfigFromFlags("", kubeconfig))
	// The injector names its field manager after this.
	config.UserAgent = "cert-manager-cainjector"
	manager := must(ctrl.NewManager(config, ctrl.Options{
		Scheme:  types,
		Metrics: metrics.Options{BindAddress: "0"},
		Client:  client.Options{Cache: &client.CacheOptions{DisableFor: []client.Object{&corev1.Secret{}}}},
	}))
	check(cainjector.RegisterAllInjectors(ctx, manager, cainjector.SetupOptions{
		EnableCertificatesDataSource: true,
		EnabledReconcilersFor:        map[string]bool{cainjector.MutatingWebhookConfigurationName: true},
	}))
	check(manager.Start(ctx))
}

func main() {
	kubeconfig := os.Args[1]
	// The only exported way to start the webhook takes a *testing.T.
	run := func(t *testing.T) {
		server, _ := webhook.StartWebhookServer(t, []string{"--kubeconfig", kubeconfig})
		startControllers(t.Context(), kubeconfig)
		check(json.NewEncoder(os.Stdout).Encode(server))
		runInjector(t.Context(), kubeconfig)
	}
	matchAll := func(_, _ string) (bool, error) { return true, nil }
	testing.Main(matchAll, []testing.InternalTest{{Name: "cert-manager", F: run}}, nil, nil)
}
