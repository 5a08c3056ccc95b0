from rest_framework.routers import SimpleRouter

from masterfile.api import batches, limits, related, resources, terms

router = SimpleRouter()
router.register("resources", resources.ResourceViewSet, "resource")
router.register("limitations", limits.LimitationViewSet, "limitation")
router.register("authorisations", limits.AuthorisationViewSet, "authorisation")
router.register("terms", terms.LimitTermViewSet, "term")
router.register("concerns", terms.ConcernViewSet, "concern")
router.register("updates", limits.UpdateViewSet, "update")
router.register("templates", limits.TemplateViewSet, "template")
router.register("batches", batches.BatchViewSet, "batch")
router.register("use-plans", related.UsePlanViewSet, "use-plan")
router.register("accs", related.AccViewSet, "acc")
router.register("nyiso-classes", related.NyisoViewSet, "nyiso-class")
urlpatterns = router.urls
