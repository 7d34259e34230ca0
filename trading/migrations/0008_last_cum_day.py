from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("trading", "0007_market_models")]

    operations = [
        migrations.AddField(
            model_name="corporateaction", name="last_cum_day", field=models.DateField(editable=False, null=True)
        ),
    ]
