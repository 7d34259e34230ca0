import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("trading", "0009_feed_outages"),
    ]

    operations = [
        migrations.AlterField(
            model_name="trade",
            name="corrects",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="corrections",
                to="trading.trade",
                verbose_name="corrects",
            ),
        ),
    ]
